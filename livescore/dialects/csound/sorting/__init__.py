"""From statements to sorted sections: carry, order, tempo and ramps."""
