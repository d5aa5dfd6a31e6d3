"""The paper's model: Wallenius' urn, the estimate of ω, the likelihood and the sampler."""
