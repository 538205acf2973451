"""HMM-GMM character models."""
