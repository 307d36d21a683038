libcore_la_SOURCES += \
	src/grid/boundary.c src/grid/boundary.h src/grid/copy.c src/grid/copy.h src/grid/cut_cells.c \
	src/grid/cut_cells.h src/grid/division.c src/grid/division.h src/grid/evaluate.c src/grid/exchange.c \
	src/grid/exchange.h src/grid/field.c src/grid/field.h src/grid/field_host.c src/grid/field_opencl.c \
	src/grid/field_strided.c src/grid/first_rank.c src/grid/fit.c src/grid/fit.h src/grid/grid.c src/grid/grid.h src/grid/reduce.c \
	src/grid/reduce.h src/grid/region_table.c src/grid/region_table.h src/grid/regions.c src/grid/regions.h
