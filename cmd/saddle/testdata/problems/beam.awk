BEGIN {
	stiffness = "{{metal}}" == "steel" ? 2 : "{{metal}}" == "cast iron" ? 1 : 0
	printf "mass is %.17g\n", {{depth}} * {{gauge}} + {{ribs}} + {{R}} / 1000
	printf "sag = %.17g\n", {{load}} / ({{depth}} * {{ribs}} * stiffness) + {{flaw}}
}
