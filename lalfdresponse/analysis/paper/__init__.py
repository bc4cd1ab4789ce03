"""The results of Marsat & Baker (2018), recomputed. ``catalogue`` names them."""
