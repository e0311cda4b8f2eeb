// Package onwindows holds only tests, which run the command's Windows build as a
// user would. SADDLE_EXE names that build. "make test-wine" runs them under Wine.
package onwindows
