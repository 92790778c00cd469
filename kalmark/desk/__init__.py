"""The marking desk in a browser: its server, routes and screens."""
