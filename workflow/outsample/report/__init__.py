"""Tables, figures, pages and the scorecard."""
