"""From floats as the user wrote them to integers where that is possible, and to what the kernel takes."""
