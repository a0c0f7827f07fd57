"""The fitting engine. Observations and a list of terms enter; a posterior, or a GLM's fit, leaves.

To read it, start at ``terms`` (what each model is), then ``model``, ``laplace`` (the marginal
likelihood), ``derivatives`` and ``search``. ``plausible`` averages over the variances, and
``mixtures`` turns that into intervals. ``glm`` fits with no prior, and ``dispersion`` scales it.
"""
