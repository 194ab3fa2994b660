"""Files and other tools' formats."""
