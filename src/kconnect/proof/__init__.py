"""Valid inequalities and the bound that multipliers on them prove. No solver is imported here."""
