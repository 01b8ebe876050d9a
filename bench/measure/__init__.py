"""The measurements behind the manual's figures. bench/run starts them."""
