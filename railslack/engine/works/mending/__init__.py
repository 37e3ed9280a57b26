"""Makes a variant workable with the least shift of its times. See "Mending" in docs/works.md."""
