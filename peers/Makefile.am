# Drivers for other solvers. Only bench-peers builds them, so nothing else needs their libraries.
EXTRA_DIST += peers/against_pyamg.py peers/compare.py peers/fftw.c peers/pfmg.c peers/problem.h
CLEANFILES += peers/fftw peers/pfmg

MPICC = mpicc
HYPRE_CFLAGS = -isystem /usr/include/hypre
peer_flags = -std=c11 -D_XOPEN_SOURCE=700 -I$(srcdir)/src $(WARNING_CFLAGS) -O3 -march=native
peer_help = { echo "The peers need hypre, MPI and FFTW: on Debian, libhypre-dev and libfftw3-dev" >&2; exit 1; }

peers/fftw: $(srcdir)/peers/fftw.c $(srcdir)/peers/problem.h
	$(AM_V_CC)$(MKDIR_P) peers && $(CC) $(peer_flags) -fopenmp $(srcdir)/peers/fftw.c $(srcdir)/src/base/timing.c \
		-lfftw3_omp -lfftw3 -lm -o $@ || $(peer_help)

peers/pfmg: $(srcdir)/peers/pfmg.c $(srcdir)/peers/problem.h
	$(AM_V_CC)$(MKDIR_P) peers && $(MPICC) $(peer_flags) $(HYPRE_CFLAGS) $(srcdir)/peers/pfmg.c -lHYPRE -lm -o $@ \
		|| $(peer_help)

bench-peers: xfas peers/fftw peers/pfmg
	python3 -B $(srcdir)/peers/compare.py . $(PEER_FLAGS)

# In an environment of its own, since Debian has no PyAMG.
bench-python: python-native
	python3 -m venv peers/env && peers/env/bin/pip install -q --disable-pip-version-check cffi tqdm pyamg
	PYTHONPATH=python:$(srcdir)/src/python peers/env/bin/python -B $(srcdir)/peers/against_pyamg.py $(PEER_FLAGS)

.PHONY: bench-peers bench-python
