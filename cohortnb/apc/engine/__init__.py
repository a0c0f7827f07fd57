"""The fitting engine. Observations and a list of terms enter; a posterior, or a GLM's fit, leaves.

To read it, start at ``terms`` (what each model is), then ``model``, ``laplace`` (the marginal
likelihood), ``derivatives`` and ``search``. ``glm`` fits with no prior.
"""
