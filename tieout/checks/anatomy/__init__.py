"""What rows, columns, notes and citations are. Proposes no arithmetic."""
