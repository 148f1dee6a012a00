"""The paper's orbit-path filter, which judges a whole window regardless of phasing."""
