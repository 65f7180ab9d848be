"""The three back ends. Each takes its own version of every algorithm; `backend` says what they offer."""
