EXTRA_DIST += studies/grain_growth.py

# Needs NumPy and Matplotlib. It rewrites the table and the plot of the manual.
grain-study: xfas
	$(PYTHON) -B $(srcdir)/studies/grain_growth.py xfas grain-study $(srcdir)/docs $(STUDY_FLAGS)

.PHONY: grain-study
