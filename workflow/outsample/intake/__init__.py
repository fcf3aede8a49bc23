"""Anyone's table, record or arrays, brought into the form that the evaluation takes."""
