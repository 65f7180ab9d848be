"""Where an expression stands: as it is spelled, in its variants, with gaps and with moved words."""
