namespace Qpt.Quantum;

/// <summary>A gate that takes so many angles and acts on so many qubits.</summary>
internal sealed record GateFamily(int Angles, int Qubits, Func<double[], HostMatrix> Unitary)
{
    public void RequireAngles(string name, int count) =>
        InvalidInputException.ThrowIf(
            count != Angles,
            $"'{Messages.Excerpt(name)}' takes {Messages.Count(Angles, "angle")}, not {count}."
        );

    /// <summary>The gate acts if new leading qubits are all 1, or with <paramref name="onZeros"/> all 0.</summary>
    public GateFamily Controlled(int controls, bool onZeros = false)
    {
        int order = Gates.Dimension(Qubits + controls);
        HostMatrix Embedded(HostMatrix inner)
        {
            int block = onZeros ? 0 : (order / inner.Rows) - 1;
            bool Acts(int state) => state / inner.Rows == block;
            return HostMatrix.Create(order, order, (row, column) =>
                Acts(row) && Acts(column) ? inner[row % inner.Rows, column % inner.Rows] : (row == column ? 1 : 0)
            );
        }

        return new(Angles, Qubits + controls, angles => Embedded(Unitary(angles)));
    }
}

/// <summary>
/// The gates that have names, with Qiskit's global phases, which show under a control. A gate's first qubit is
/// leftmost.
/// </summary>
internal static class StandardGates
{
    private static readonly Complex I = Complex.ImaginaryOne;
    private static readonly Complex Plus = new(0.5, 0.5);
    private static readonly Complex Minus = new(0.5, -0.5);

    /// <summary>The name is in lower case. Each leading c adds a control.</summary>
    public static GateFamily? Find(string name)
    {
        name = name switch
        {
            "toffoli" => "ccx",
            "fredkin" => "cswap",
            "c3x" => "cccx",
            "c4x" => "ccccx",
            "c3sqrtx" or "c3sx" => "cccsx",
            _ => name,
        };
        if (name == "cu")
            return new GateFamily(4, 1, angles => Scaled(Phase(angles[3]), Euler(angles))).Controlled(1);

        string core = name.TrimStart('c');
        var gate = Fixed(core) is { } unitary ? new(0, int.Log2(unitary.Rows), _ => unitary) : WithAngles(core);
        return core == name ? gate : gate?.Controlled(name.Length - core.Length);
    }

    public static HostMatrix Scaled(Complex factor, HostMatrix matrix) =>
        HostMatrix.Create(matrix.Rows, matrix.Columns, (row, column) => factor * matrix[row, column]);

    public static Complex Phase(double angle) => Complex.FromPolarCoordinates(1, angle);

    private static HostMatrix? Fixed(string name) =>
        name switch
        {
            "i" or "id" or "identity" => HostMatrix.Identity(2),
            "x" or "not" => Gates.Square(0, 1, 1, 0),
            "y" => Gates.Square(0, -I, I, 0),
            "z" => Gates.Square(1, 0, 0, -1),
            "h" or "hadamard" => Math.Sqrt(0.5) * Gates.Square(1, 1, 1, -1),
            "s" => Gates.Square(1, 0, 0, I),
            "sdg" => Gates.Square(1, 0, 0, -I),
            "t" => Gates.Square(1, 0, 0, Plus * Math.Sqrt(2)),
            "tdg" => Gates.Square(1, 0, 0, Minus * Math.Sqrt(2)),
            "sx" => Gates.Square(Plus, Minus, Minus, Plus),
            "sxdg" => Gates.Square(Minus, Plus, Plus, Minus),
            "swap" => Exchange(0, 1, 1),
            "iswap" => Exchange(0, I, 1),
            "sqrtswap" => Exchange(Plus, Minus, 1),
            "sqrtiswap" => Exchange(Math.Sqrt(0.5), I * Math.Sqrt(0.5), 1),
            "ecr" => Math.Sqrt(0.5) * (Word("xi") - Word("yx")),
            "rccx" => RelativeToffoli(8, Word("z"), Word("y")),
            "rc3x" or "rcccx" => RelativeToffoli(16, Scaled(I, Word("z")), Scaled(I, Word("y"))),
            _ => null,
        };

    private static GateFamily? WithAngles(string name) =>
        name switch
        {
            "rx" or "ry" or "rz" or "rxx" or "ryy" or "rzz" or "rzx" => new(1, name.Length - 1, angles =>
                Turn(Word(name[1..]), angles[0])
            ),
            "r" => new(2, 1, angles => Euler(angles[0], angles[1] - (Math.PI / 2), (Math.PI / 2) - angles[1])),
            "p" or "phase" or "u1" => new(1, 1, angles => Euler(0, 0, angles[0])),
            "u2" => new(2, 1, angles => Euler(Math.PI / 2, angles[0], angles[1])),
            "u" or "u3" => new(3, 1, Euler),
            "u0" => new(1, 1, _ => HostMatrix.Identity(2)),
            "fsim" => new(2, 2, angles => Exchange(Math.Cos(angles[0]), -I * Math.Sin(angles[0]), Phase(-angles[1]))),
            _ => null,
        };

    private static HostMatrix Word(string letters) =>
        letters.Select(letter => Pauli.Of("ixyz".IndexOf(letter)).Matrix(2)).Aggregate((a, b) => a.Kronecker(b));

    /// <summary>exp(−i·angle·P/2).</summary>
    private static HostMatrix Turn(HostMatrix pauli, double angle) =>
        Scaled(-I * Math.Sin(angle / 2), pauli).Plus(Math.Cos(angle / 2), HostMatrix.Identity(pauli.Rows));

    /// <summary>U(θ, φ, λ).</summary>
    private static HostMatrix Euler(params double[] angles)
    {
        var ((sin, cos), after, before) = (Math.SinCos(angles[0] / 2), Phase(angles[1]), Phase(angles[2]));
        return Gates.Square(cos, -before * sin, after * sin, after * before * cos);
    }

    private static HostMatrix Exchange(Complex stay, Complex cross, Complex both)
    {
        var matrix = HostMatrix.Identity(4);
        (matrix[1, 1], matrix[2, 2], matrix[1, 2], matrix[2, 1], matrix[3, 3]) = (stay, stay, cross, cross, both);
        return matrix;
    }

    /// <summary>The identity, but for its last two blocks on the target qubit.</summary>
    private static HostMatrix RelativeToffoli(int order, HostMatrix secondLast, HostMatrix last) =>
        HostMatrix.Create(order, order, (row, column) => row / 2 != column / 2 ? 0
            : row < order - 4 ? (row == column ? 1 : 0)
            : (row < order - 2 ? secondLast : last)[row % 2, column % 2]);
}
