"""`lsap bench`: timing solvers side by side, checking their answers and reporting on them."""
