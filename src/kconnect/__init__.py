"""The cheapest edges that keep a network connected when any k−1 nodes fail, with proof."""
