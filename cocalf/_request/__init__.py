"""What a user asks for, as frozen values that have been checked, and the options that name them."""
