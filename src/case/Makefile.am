librun_la_SOURCES += \
	src/case/bounds.c src/case/bounds.h src/case/case.c src/case/case.h src/case/formula.c src/case/formula.h \
	src/case/formula_opencl.c src/case/formula_tree.c src/case/formula_tree.h src/case/map.c src/case/map.h \
	src/case/parse.c src/case/reference.c src/case/reference.h src/case/shipped.c src/case/shipped.h \
	src/case/signal.c src/case/signal.h src/case/source.c src/case/source.h src/case/suggest.c src/case/values.c \
	src/case/values.h
