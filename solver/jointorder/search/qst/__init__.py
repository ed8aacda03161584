"""The best Q and T of the (Q,S,T) family, when an order can go out at any instant or on the timer alone."""
