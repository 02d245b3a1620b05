"""Results for people: words, pictures and the HTML report. Nothing here needs Blender."""
