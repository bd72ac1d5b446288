"""What is proven: brackets at a radius, cuts, and windings in the plane. No test lives here."""
