"""Writes a leaderboard as tables, figures, Markdown, LaTeX and a page."""
