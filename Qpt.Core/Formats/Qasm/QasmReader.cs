namespace Qpt.Formats.Qasm;

/// <summary>Reads the unitary of an OpenQASM 2 or 3 circuit. Its first qubit becomes the leftmost.</summary>
internal sealed class QasmReader
{
    private const int MostModifiers = 8;

    private static readonly GateFamily GlobalPhase = new(1, 0, angles =>
        StandardGates.Scaled(StandardGates.Phase(angles[0]), HostMatrix.Identity(1))
    );

    private readonly Tokens tokens;
    private readonly Registers registers;
    private readonly GateAlgebra algebra = new();
    private readonly Dictionary<string, GateFamily> defined = new() { ["gphase"] = GlobalPhase };
    private readonly List<(GateCall Call, int Position)> circuit = [];
    private readonly List<string> definitions = [];
    private bool isVersion3;

    /// <summary>The start of the statement that is being read or worked out.</summary>
    private int position;

    private QasmReader(string text) => registers = new Registers(tokens = new Tokens(text));

    public static bool Recognises(string path, string text) =>
        path.EndsWith(".qasm", StringComparison.OrdinalIgnoreCase)
        || new Tokens(text).Next is "OPENQASM" or "include" or "qreg" or "qubit";

    public static (HostMatrix Unitary, QasmGate Text) Read(string path, string text)
    {
        var reader = new QasmReader(text);
        try
        {
            return reader.Read();
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException(
                Messages.Invariant($"{path}, line {reader.tokens.LineOf(reader.position)}: {error.Message}"),
                error
            );
        }
    }

    private static InvalidInputException NotUnitary(string what) =>
        new($"A target must be a fixed unitary circuit, so it cannot hold {what}. Remove that statement.");

    private (HostMatrix, QasmGate) Read()
    {
        while (!tokens.IsAtEnd)
            Statement();
        int[] qubits = registers.Kept;
        InvalidInputException.ThrowIf(qubits.Length == 0, "The circuit has no qubits to act on.");
        GateCall Placed((GateCall Call, int Position) line)
        {
            position = line.Position;
            return line.Call with
            {
                Qubits = Array.ConvertAll(line.Call.Qubits, qubit => Array.IndexOf(qubits, qubit)),
            };
        }

        return (
            algebra.Product(circuit.Select(Placed), qubits.Length, []),
            new QasmGate(
                isVersion3,
                qubits.Length,
                [.. definitions],
                [.. circuit.Select(Placed).Select(call => (call.Text, call.Qubits))]
            )
            {
                Physical = registers.ArePhysical ? qubits : null,
            }
        );
    }

    private void Statement()
    {
        position = tokens.Position;
        switch (tokens.Next)
        {
            case "OPENQASM":
                tokens.Take();
                isVersion3 = tokens.Next.StartsWith('3');
                InvalidInputException.ThrowIf(tokens.Take()[0] is not ('2' or '3'), "Only OpenQASM 2 and 3 are read.");
                break;
            case "include":
                tokens.Take();
                InvalidInputException.ThrowIf(
                    tokens.Take() is not ("\"qelib1.inc\"" or "\"stdgates.inc\""),
                    "Only qelib1.inc and stdgates.inc can be included. Paste the definitions in."
                );
                break;
            case "qreg":
                tokens.Take();
                registers.Declare(tokens.Word(), registers.Index() ?? 1);
                break;
            case "qubit":
                tokens.Take();
                int size = registers.Index() ?? 1;
                registers.Declare(tokens.Word(), size);
                break;
            case "creg" or "bit" or "barrier" or "opaque" or "delay":
                Skip();
                break;
            case "gate":
                int start = position;
                Define();
                definitions.Add(tokens.Since(start));
                return;
            default:
                circuit.AddRange(Calls([], registers.Operand).Select(call => (call, position)));
                break;
        }

        tokens.Expect(";");
    }

    /// <summary>Passes over a statement that does nothing to the qubits. It must not swallow the next one.</summary>
    private void Skip()
    {
        bool isDeclaration = tokens.Take() is "creg" or "bit" or "opaque";
        if (tokens.Next == "[")
        {
            while (tokens.Take() != "]")
                continue;
        }

        void Operand()
        {
            _ = tokens.Accept("$") ? $"{tokens.Whole()}" : tokens.Word();
            registers.Index();
        }

        if (isDeclaration)
            Operand();
        tokens.Bracketed(tokens.Take);
        if (tokens.Next == "=")
            throw NotUnitary("a measurement or an assignment");
        while (tokens.Next != ";")
        {
            Operand();
            if (!tokens.Accept(","))
                return;
        }
    }

    private void Define()
    {
        tokens.Take();
        var (name, parameters, qubits) = (tokens.Word(), tokens.Bracketed(tokens.Word), tokens.List(tokens.Word));
        Gates.Dimension(qubits.Length);
        InvalidInputException.ThrowIf(
            qubits.Concat(parameters).Distinct().Count() < qubits.Length + parameters.Length,
            "The definition uses one name for two arguments."
        );
        int[] Operand() =>
            Array.IndexOf(qubits, tokens.Next) is >= 0 and int place && tokens.Accept(tokens.Next)
                ? [place]
                : throw tokens.Unexpected("one of the gate's qubits");

        List<GateCall> body = [];
        for (tokens.Expect("{"); !tokens.Accept("}"); tokens.Expect(";"))
        {
            position = tokens.Position;
            if (tokens.Next == "barrier")
                Skip();
            else
                body.AddRange(Calls(parameters, Operand));
        }

        defined[name] = new(parameters.Length, qubits.Length, angles => algebra.Product(body, qubits.Length, angles));
    }

    /// <summary>A gate on whole registers is one call for each of their qubits.</summary>
    private GateCall[] Calls(string[] parameters, Func<int[]> operand)
    {
        var gate = Gate(parameters, modifiers: 0);
        string text = tokens.Since(position);
        int[][] operands = tokens.Next == ";" ? [] : tokens.List(operand);
        InvalidInputException.ThrowIf(
            operands.Length != gate.Qubits,
            $"The gate acts on {Messages.Count(gate.Qubits, "qubit")}, not {operands.Length}."
        );
        int calls = operands.Select(qubits => qubits.Length).Append(1).Max();
        InvalidInputException.ThrowIf(
            operands.Any(qubits => qubits.Length != 1 && qubits.Length != calls),
            "The registers differ in size."
        );
        GateCall Call(int index)
        {
            int[] qubits = Array.ConvertAll(operands, each => each[index % each.Length]);
            InvalidInputException.ThrowIf(qubits.Distinct().Count() < qubits.Length, "The gate names a qubit twice.");
            algebra.Spend(0);
            return new GateCall(text, gate.Unitary, qubits);
        }

        return [.. Enumerable.Range(0, calls).Select(Call)];
    }

    /// <summary>A gate with its modifiers and angles, as a function of the enclosing definition's parameters.</summary>
    private GateFamily Gate(string[] parameters, int modifiers)
    {
        string name = tokens.Word();
        bool isAssignment = tokens.Next is "[" or "=";
        if (isAssignment || name is "measure" or "reset" or "if" or "for" or "while" or "input" or "def" or "defcal")
            throw NotUnitary(isAssignment ? "a measurement or an assignment" : $"'{name}'");

        // The number of controls is needed at once, so it cannot name a parameter.
        string[] known = name is "ctrl" or "negctrl" ? [] : parameters;
        Angle[] angles = tokens.Bracketed(() => AngleParser.Read(tokens, known));
        if (tokens.Accept("@"))
        {
            InvalidInputException.ThrowIf(modifiers == MostModifiers, "The gate has too many modifiers.");
            return Modified(name, angles, Gate(parameters, modifiers + 1));
        }

        var gate = defined.GetValueOrDefault(name)
            ?? StandardGates.Find(name.ToLowerInvariant())
            ?? throw new InvalidInputException($"'{Messages.Excerpt(name)}' is no standard gate, and is not defined.");
        gate.RequireAngles(name, angles.Length);
        return gate with { Unitary = values => gate.Unitary(Array.ConvertAll(angles, angle => angle(values))) };
    }

    private GateFamily Modified(string modifier, Angle[] arguments, GateFamily gate)
    {
        HostMatrix Raised(double[] values)
        {
            algebra.Spend(10L << (3 * gate.Qubits));
            return GateAlgebra.Power(gate.Unitary(values), arguments is [var exponent] ? exponent(values) : -1);
        }

        if ((modifier, arguments.Length) is ("inv", 0) or ("pow", 1))
            return gate with { Unitary = Raised };
        InvalidInputException.ThrowIf(
            modifier is not ("ctrl" or "negctrl") || arguments.Length > 1,
            "A modifier is ctrl, negctrl, inv or pow(k)."
        );
        double controls = arguments is [var count] ? count([]) : 1;
        InvalidInputException.ThrowIf(controls < 1 || !double.IsInteger(controls), "Controls are counted from 1.");
        return gate.Controlled((int)Math.Min(controls, short.MaxValue), onZeros: modifier == "negctrl");
    }
}
