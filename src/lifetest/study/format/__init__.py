"""The files of a study folder: their schemas, and the labels of a result's cell."""
