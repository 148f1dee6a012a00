"""What every layer needs: errors, times, files, archives and text, progress and tasks."""
