"""The fitting engine. Observations and a list of terms enter; a posterior, or a GLM's fit, leaves.

To read it, start at ``terms`` (what each model is), then ``model`` and ``laplace`` (the marginal
likelihood). ``variances`` finds the variances that maximise it, and ``intervals`` allows for their
being estimated. ``glm`` fits with no prior, and ``dispersion`` scales its errors.

Numbers of equations and sections are those of Nakamura's paper on cohort models as generalised
linear mixed models (2019).
"""
