python_package = \
	src/python/xfas/__init__.py src/python/xfas/__main__.py src/python/xfas/_arrays.py src/python/xfas/_devices.py \
	src/python/xfas/_elliptic.py src/python/xfas/_library.py src/python/xfas/_plotting.py \
	src/python/xfas/_progress.py src/python/xfas/_results.py src/python/xfas/_run.py src/python/xfas/_settings.py \
	src/python/xfas/_callbacks.py src/python/xfas/_functions.py \
	src/python/xfas/_simulation.py src/python/xfas/py.typed
EXTRA_DIST += $(python_package) pyproject.toml build-aux/hatch_build.py build-aux/declarations.py build-aux/wheel.sh \
	examples/poisson.py examples/tortuosity.py examples/wake.py

# Both libraries in one module, which has no other library of ours to find.
EXTRA_LTLIBRARIES = libxfas-python.la
libxfas_python_la_SOURCES =
libxfas_python_la_LIBADD = librun.la libcore.la libbase.la $(RUN_LIBS) $(LIBRARY_LIBS) -lm
libxfas_python_la_LDFLAGS = -module -avoid-version -shrext .so -no-undefined -rpath $(libdir)

# The compiled half of the Python package. With python/ and $(srcdir)/src/python on PYTHONPATH it needs no install.
python-native: libxfas-python.la xfas
	$(AM_V_GEN)rm -rf python && $(MKDIR_P) python/xfas_native && cp .libs/libxfas-python.so xfas python/xfas_native
	$(AM_V_at)$(python_with_cffi) -B $(srcdir)/build-aux/declarations.py $(srcdir)/include python/xfas_native/__init__.py

python_with_cffi = $(PYTHON)
CLEANFILES += libxfas-python.la

wheel:
	rm -rf wheelhouse && $(SHELL) $(srcdir)/build-aux/wheel.sh $(srcdir) wheelhouse

clean-local:
	rm -rf python wheelhouse peers/env

.PHONY: python-native wheel
