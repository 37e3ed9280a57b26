"""Primary delays: their distributions and the rules that place them."""
