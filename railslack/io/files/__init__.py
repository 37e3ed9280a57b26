"""Opening, limits, decoding, XML, cells, clock times and days: what every format needs."""
