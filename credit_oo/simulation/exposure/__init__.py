"""Exposure profiles: the discounted means, over the paths, of what is owed on each date."""
