package vec

func (b *Builder) declare(p Parameter) Variable {
	b.fn.Parameters = append(b.fn.Parameters, p)
	return Variable{b, p}
}

// ArrayOf declares the next parameter, a pointer to elements of the given type.
func (b *Builder) ArrayOf(t Type, name string) Operand {
	return b.declare(Parameter{name, t, true}).Load()
}

// Array declares the next parameter, a pointer to elements of the format.
func (b *Builder) Array(name string) Operand { return b.ArrayOf(b.Type, name) }

// Count declares the next parameter, an int.
func (b *Builder) Count(name string) Operand { return b.CountVariable(name).Load() }

// Scalar declares the next parameter, a number, and returns it in every lane.
func (b *Builder) Scalar(name string) Value {
	b.declare(Parameter{name, b.Type, false})
	return Value{b.define(Vector, b.Type, Instr{Op: SplatParam, Name: name})}
}

// Variable is a parameter that stays in memory, for a kernel with more of them than there are registers.
type Variable struct {
	b *Builder
	p Parameter
}

// ArrayVariable is Array as a Variable.
func (b *Builder) ArrayVariable(name string) Variable {
	return b.declare(Parameter{name, b.Type, true})
}

// CountVariable is Count as a Variable.
func (b *Builder) CountVariable(name string) Variable { return b.declare(Parameter{name, Int, false}) }

// Load returns the variable in a new register.
func (v Variable) Load() Operand {
	return v.b.define(Integer, v.p.Type, Instr{Op: Param, Name: v.p.Name})
}

// Save assigns i to the variable.
func (v Variable) Save(i Operand) { v.b.emit(Instr{Op: SaveParam, Args: []Operand{i}, Name: v.p.Name}) }
