namespace Qpt.Quantum;

/// <summary>A Hermitian operator on one qubit, as its traces with I, X, Y and Z.</summary>
internal readonly record struct Bloch(double I, double X, double Y, double Z)
{
    /// <summary>The outcomes 0 and 1 of Z, X and Y.</summary>
    public const string Letters = "HVDARL";

    public double Length => Math.Sqrt(Dot(this));

    /// <summary>The number of traces that are not zero.</summary>
    public int Terms => (I == 0 ? 0 : 1) + (X == 0 ? 0 : 1) + (Y == 0 ? 0 : 1) + (Z == 0 ? 0 : 1);

    /// <summary>Whether a pulse reversed this effect's axis, so that H, D or R is read as 1.</summary>
    public bool IsReversed { get; init; }

    /// <summary>+1 for the outcome 0 of a measurement, which is usually H, D or R, and −1 for the outcome 1.</summary>
    public int OutcomeSign => X + Y + Z >= 0 != IsReversed ? 1 : -1;

    public double[] Traces => [I, X, Y, Z];

    /// <summary>The identity less this effect: the other outcome of its measurement.</summary>
    public Bloch Complement => Contract(-1) with { I = 2 - I };

    public HostMatrix Matrix() => 0.5 * Gates.Square(I + Z, new Complex(X, -Y), new Complex(X, Y), I - Z);

    public double this[int pauli] =>
        pauli switch
        {
            0 => I,
            1 => X,
            2 => Y,
            _ => Z,
        };

    public static Bloch OfPauli(int pauli) =>
        new(pauli == 0 ? 2 : 0, pauli == 1 ? 2 : 0, pauli == 2 ? 2 : 0, pauli == 3 ? 2 : 0);

    public static Bloch OfLetter(char letter) =>
        letter switch
        {
            'H' => new Bloch(1, 0, 0, 1),
            'V' => new Bloch(1, 0, 0, -1),
            'D' => new Bloch(1, 1, 0, 0),
            'A' => new Bloch(1, -1, 0, 0),
            'R' => new Bloch(1, 0, 1, 0),
            'L' => new Bloch(1, 0, -1, 0),
            _ => throw new ArgumentOutOfRangeException(nameof(letter)),
        };

    /// <summary>
    /// The first is |0⟩. The other three lie at z = −1/3, from the azimuth 0 on, a third of a turn apart.
    /// </summary>
    /// <param name="index">From 0 to 3.</param>
    /// <param name="turn">1 if their azimuth grows, and −1 if it falls.</param>
    public static Bloch OfSic(int index, int turn)
    {
        var (sin, cos) = Math.SinCos(turn * Math.Tau / 3 * (index - 1));
        return index == 0 ? OfLetter('H') : new Bloch(1, Math.Sqrt(8) / 3 * cos, Math.Sqrt(8) / 3 * sin, -1.0 / 3);
    }

    /// <summary>The amplitudes of a product of pure operators.</summary>
    public static Complex[] ProductKet(Bloch[] sites)
    {
        var ket = new Complex[1 << sites.Length];
        ket[0] = 1;
        for (int qubit = 0; qubit < sites.Length; qubit++)
        {
            var (zero, one) = sites[qubit].Ket();
            for (int k = (1 << qubit) - 1; k >= 0; k--)
                (ket[2 * k], ket[(2 * k) + 1]) = (ket[k] * zero, ket[k] * one);
        }

        return ket;
    }

    /// <summary>The scalar product of the X, Y and Z parts.</summary>
    public double Dot(Bloch other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    public Bloch Scaled(double factor) => new(factor * I, factor * X, factor * Y, factor * Z);

    public Bloch Less(Bloch other) => new(I - other.I, X - other.X, Y - other.Y, Z - other.Z);

    /// <summary>Scales the X, Y and Z parts.</summary>
    public Bloch Contract(double factor) => this with { X = factor * X, Y = factor * Y, Z = factor * Z };

    /// <summary>The amplitudes of a pure operator, from the larger of its two columns.</summary>
    public (Complex Zero, Complex One) Ket()
    {
        double pivot = Math.Sqrt((I + Math.Abs(Z)) / 2);
        return Z >= 0 ? (pivot, new Complex(X, Y) / (2 * pivot)) : (new Complex(X, -Y) / (2 * pivot), pivot);
    }
}
