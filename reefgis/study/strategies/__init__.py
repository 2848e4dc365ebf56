"""Plans and scenarios, and evaluating them."""
