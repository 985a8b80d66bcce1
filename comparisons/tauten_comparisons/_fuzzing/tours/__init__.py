"""Small routing problems in many spellings, and near misses that only look like them."""
