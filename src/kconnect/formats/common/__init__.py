"""What every format shares: options, decoding, XML, JSON, geometry, column names and numbers."""
