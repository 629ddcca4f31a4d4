namespace Qpt;

/// <summary>The usual gates. Control qubits come first.</summary>
public static class Gates
{
    /// <summary>The names that <see cref="Named"/> knows, as text for a person.</summary>
    public static string NameList =>
        "x y z h s sdg t tdg sx cnot cy cz ch cs swap iswap sqrtswap sqrtiswap ecr toffoli fredkin ccz cccz ccccz, "
        + "fsim(A,B), cphase(A), rx(A), ry(A), rz(A), rxx(A), ryy(A), rzz(A), rzx(A), identity2, qft3, haar3 or "
        + "haar3:SEED";

    /// <summary>The Pauli X gate.</summary>
    public static Channel X => Named("x");

    /// <summary>The Pauli Y gate.</summary>
    public static Channel Y => Named("y");

    /// <summary>The Pauli Z gate.</summary>
    public static Channel Z => Named("z");

    /// <summary>The Hadamard gate.</summary>
    public static Channel H => Named("h");

    /// <summary>The phase gate diag(1, i).</summary>
    public static Channel S => Named("s");

    /// <summary>The gate diag(1, e^(iπ/4)).</summary>
    public static Channel T => Named("t");

    /// <summary>Flips the second qubit if the first is 1.</summary>
    public static Channel Cnot => Named("cnot");

    /// <summary>The controlled Z gate.</summary>
    public static Channel Cz => Named("cz");

    /// <summary>Exchanges two qubits.</summary>
    public static Channel Swap => Named("swap");

    /// <summary>Flips the third qubit if the first two are 1.</summary>
    public static Channel Toffoli => Named("toffoli");

    /// <summary>Exchanges the last two qubits if the first is 1.</summary>
    public static Channel Fredkin => Named("fredkin");

    /// <summary>The Z gate with three controls.</summary>
    public static Channel Cccz => Named("cccz");

    /// <summary>The gate that does nothing.</summary>
    public static Channel Identity(int qubits) => Channel.FromUnitary(HostMatrix.Identity(Dimension(qubits)));

    /// <summary>A gate drawn from the Haar measure. The same seed gives the same gate.</summary>
    public static Channel Haar(int qubits, int seed) =>
        new(ChoiFactor.Random(Dimension(qubits), Dimension(qubits), 1, new SeededRandom(seed, Purpose.Gate)));

    /// <summary>The one-qubit gate exp(−i·angle·n·σ/2), where n is the direction of (x, y, z).</summary>
    public static Channel Rotation(double x, double y, double z, double angle)
    {
        double length = Math.Sqrt((x * x) + (y * y) + (z * z));
        double cos = Math.Cos(angle / 2);
        double sin = Math.Sin(angle / 2) / length;
        InvalidInputException.ThrowIf(
            !double.IsFinite(sin),
            "A rotation needs a finite angle and an axis that is not zero."
        );
        return Channel.FromUnitary(
            Square(
                new Complex(cos, -sin * z),
                new Complex(-sin * y, -sin * x),
                new Complex(sin * y, -sin * x),
                new Complex(cos, sin * z)
            )
        );
    }

    /// <summary>
    /// A gate by its name on the command line, in any letter case. Each leading <c>c</c> adds a control. Angles
    /// follow in brackets, in radians, as in <c>fsim(pi/2, pi/6)</c>.
    /// </summary>
    /// <exception cref="InvalidInputException">No gate has that name.</exception>
    public static Channel Named(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Find(name) ?? throw new InvalidInputException($"Unknown gate '{name}'. Try {NameList}.");
    }

    internal static Channel? Find(string name)
    {
        name = name.Trim().ToLowerInvariant();
        switch (SplitName(name))
        {
            case ("haar", { } qubits, var seed):
                return Haar(qubits, seed);
            case ("identity" or "id", { } qubits, _):
                return Identity(qubits);
            case ("qft", { } qubits, _):
                int d = Dimension(qubits);
                return Channel.FromUnitary(
                    HostMatrix.Create(d, d, (j, k) =>
                        Complex.FromPolarCoordinates(1 / Math.Sqrt(d), 2 * Math.PI * j * k / d)
                    )
                );
        }

        var tokens = new Tokens(name);
        if (!tokens.IsAtWord || StandardGates.Find(tokens.Next) is not { } gate)
            return null;
        string family = tokens.Take();

        // Such letters as r are states too, and a file's name may start like a gate's.
        if (tokens.Next != "(")
            return tokens.IsAtEnd && gate.Angles == 0 ? Channel.FromUnitary(gate.Unitary([])) : null;
        return InvalidInputException.At(Messages.Excerpt(name), () =>
        {
            double[] angles = tokens.Bracketed(() => AngleParser.Read(tokens)([]));
            gate.RequireAngles(family, angles.Length);
            return tokens.IsAtEnd ? Channel.FromUnitary(gate.Unitary(angles)) : throw tokens.Unexpected("nothing more");
        });
    }

    /// <summary>Splits a name such as haar3:7 into its family, its qubits and its seed.</summary>
    internal static (string Family, int? Qubits, int Seed) SplitName(string name)
    {
        int digit = name.AsSpan().IndexOfAnyInRange('0', '9');
        int?[] numbers =
            digit < 0
                ? []
                : Array.ConvertAll(name[digit..].Split(':'), text =>
                    int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number)
                        ? number
                        : (int?)null
                );
        return numbers switch
        {
            [{ } qubits] => (name[..digit], qubits, 0),
            [{ } qubits, { } seed] => (name[..digit], qubits, seed),
            _ => (name, null, 0),
        };
    }

    internal static int Dimension(int qubits) =>
        qubits is >= 1 and <= Limits.ProcessQubits
            ? 1 << qubits
            : throw new InvalidInputException($"A channel has 1 to {Limits.ProcessQubits} qubits, not {qubits}.");

    internal static HostMatrix Square(Complex a, Complex b, Complex c, Complex d) =>
        new(2, 2, [a.Real, b.Real, c.Real, d.Real, a.Imaginary, b.Imaginary, c.Imaginary, d.Imaginary]);
}
