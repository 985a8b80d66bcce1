"""Small schedules in many spellings, and near misses that only look like them."""
