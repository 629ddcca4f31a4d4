using MathNet.Numerics.LinearAlgebra;

namespace Qpt;

/// <summary>One side of a measurement: an input state, the effect that clicked, or a Pauli observable.</summary>
public sealed class Setting
{
    /// <summary>An operator counts as pure if its other eigenvalues are rounding error.</summary>
    private const double PurityTolerance = 1e-12;

    /// <summary>Entries that agree to this count as equal.</summary>
    private const double Resolution = 1e-9;

    private readonly HostMatrix? matrix;
    private long[]? key;
    private int? hash;

    internal Setting(string label, Bloch[] sites, bool isPauli)
    {
        Label = label;
        Sites = sites;
        IsPauli = isPauli;
        Qubits = sites.Length;
    }

    private Setting(string label, HostMatrix matrix, int qubits) =>
        (Label, this.matrix, Qubits) = (label, matrix, qubits);

    /// <summary>The name in summaries and reports.</summary>
    public string Label { get; }

    /// <summary>The number of qubits.</summary>
    public int Qubits { get; }

    /// <summary>The operator on each qubit, or null if this is not known to be a product.</summary>
    internal Bloch[]? Sites { get; }

    internal bool IsPauli { get; }

    /// <summary>
    /// The pulses that each qubit got, where a file names them. Two ways to one state have errors of their own.
    /// </summary>
    internal string[] Pulses { get; init; } = [];

    /// <summary>
    /// A mask of the qubits that this outcome found in the level 2. Their <see cref="Sites"/> are those of the outcome
    /// 1.
    /// </summary>
    internal int Leaked { get; init; }

    /// <summary>Whether the label is a word that spells out the operator, as in a CSV file.</summary>
    internal bool IsWord { get; private init; }

    /// <summary>Whether the operator is what was meant, and not the lab's own account of what it really is.</summary>
    internal bool IsNominal { get; init; }

    /// <summary>Its trace on the computational space.</summary>
    internal double Trace =>
        Leaked != 0
            ? 0
            : Sites?.Aggregate(1.0, (product, site) => product * site.I)
                ?? Enumerable.Range(0, matrix!.Rows).Sum(k => matrix[k, k].Real);

    /// <summary>The numbers that define the operator, rounded.</summary>
    internal long[] Key =>
        key ??= [
            Qubits,
            Leaked,
            Sites?.Aggregate(0, (mask, site) => (2 * mask) + (site.IsReversed ? 1 : 0)) ?? 0,
            .. (Sites?.SelectMany(site => site.Traces) ?? matrix!.Data).Select(entry =>
                (long)Math.Round(entry / Resolution)
            ),
        ];

    /// <summary>
    /// A product of the projectors H = |0⟩, V = |1⟩, D and A = |0⟩ ± |1⟩, R and L = |0⟩ ± i|1⟩, first qubit first.
    /// The other names that files may use, such as <c>0 +</c> or <c>Z+ X-</c>, work too.
    /// </summary>
    /// <exception cref="InvalidInputException">The word has another letter.</exception>
    public static Setting FromLetters(string letters)
    {
        ArgumentNullException.ThrowIfNull(letters);
        return FromWord(
            letters.All(Bloch.Letters.Contains) || StateLabels.Split(letters) is not { } named
                ? letters
                : string.Concat(named),
            Bloch.Letters,
            isPauli: false
        );
    }

    /// <summary>
    /// A product of the observables I, X, Y and Z, first qubit first. Its value is an expectation between −1 and 1.
    /// </summary>
    /// <exception cref="InvalidInputException">The word has another letter.</exception>
    public static Setting FromPaulis(string letters) => FromWord(letters, Pauli.Letters, isPauli: true);

    /// <summary>Any density matrix or effect, which may be mixed or entangled.</summary>
    /// <exception cref="InvalidInputException">
    /// The matrix is not Hermitian with eigenvalues between 0 and 1.
    /// </exception>
    public static Setting FromMatrix(Matrix<Complex> matrix, string label)
    {
        ArgumentNullException.ThrowIfNull(label);
        return FromOperator(matrix.ToHost(), label);
    }

    /// <summary>Settings are equal if their operators are, to rounding. The label of a matrix plays no part.</summary>
    public override bool Equals(object? obj) =>
        ReferenceEquals(this, obj)
        || (
            obj is Setting other
            && IsPauli == other.IsPauli
            && Key.AsSpan().SequenceEqual(other.Key)
            && Pulses.SequenceEqual(other.Pulses)
        );

    /// <inheritdoc/>
    public override int GetHashCode() => hash ??= Key.Aggregate(0, HashCode.Combine);

    /// <inheritdoc/>
    public override string ToString() => Label;

    internal static Setting FromOperator(HostMatrix host, string label)
    {
        string name = $"The setting '{label}'";
        int qubits = host.CountQubits(2, Limits.StateQubits, name);
        host = host.RequirePositiveFactor(name).Outer();
        InvalidInputException.ThrowIf(
            host.Eigenvalues()[0] > 1 + Matrices.InputTolerance,
            $"{name} has an eigenvalue above 1."
        );
        return qubits == 1 && Pauli.Traces(host) is var t
            ? new Setting(label, [new Bloch(t[0], t[1], t[2], t[3])], isPauli: false)
            : new Setting(label, host, qubits);
    }

    /// <summary>This outcome of a product basis, where pulses reversed the axes of some qubits.</summary>
    internal Setting Reversed(bool[] qubits, string label) =>
        new(label, [.. Sites!.Zip(qubits, (site, isReversed) => site with { IsReversed = isReversed })], IsPauli)
        {
            IsNominal = IsNominal,
        };

    /// <summary>The outcome in which these qubits, which this one reads as 1, are found leaked instead.</summary>
    internal Setting WithLeaked(int leaked)
    {
        if (leaked == 0)
            return this;
        var qubits = Enumerable.Range(1, Qubits).Where(qubit => ((leaked >> (Qubits - qubit)) & 1) == 1);
        return new($"{Label} (qubit {string.Join(", ", qubits)} in 2)", Sites!, IsPauli)
        {
            IsNominal = IsNominal,
            Pulses = Pulses,
            Leaked = leaked,
        };
    }

    /// <summary>The non-zero traces with the Pauli strings.</summary>
    internal (int[] Indices, double[] Values) PauliTraces()
    {
        if (Sites is null)
        {
            double[] traces = Pauli.Traces(matrix!);
            int[] present = [.. Enumerable.Range(0, traces.Length).Where(index => traces[index] != 0)];
            return (present, Array.ConvertAll(present, index => traces[index]));
        }

        var indices = new int[PauliTerms()];
        var values = new double[PauliTerms()];
        var count = 1;
        values[0] = 1;
        foreach (var site in Sites)
        {
            // Going backwards lets each term grow in place into several.
            for (int from = count - 1, to = (count *= site.Terms) - 1; from >= 0; from--)
            {
                var index = indices[from];
                var value = values[from];
                for (int letter = 3; letter >= 0; letter--)
                {
                    if (site[letter] != 0)
                    {
                        indices[to] = (4 * index) + letter;
                        values[to--] = value * site[letter];
                    }
                }
            }
        }

        return (indices, values);
    }

    /// <summary>At least the number of <see cref="PauliTraces"/>.</summary>
    internal int PauliTerms() =>
        Sites?.Aggregate(1, (product, site) => product * site.Terms) ?? matrix!.Rows * matrix.Rows;

    /// <summary>At least the number of amplitudes of the <see cref="Ket"/> that are not zero.</summary>
    internal int KetTerms() => 1 << (Sites?.Count(site => site.X != 0 || site.Y != 0) ?? Qubits);

    internal HostMatrix Matrix() =>
        matrix ?? Sites!.Aggregate(HostMatrix.Identity(1), (product, site) => product.Kronecker(site.Matrix()));

    internal bool IsPure() =>
        Sites is null
            ? Math.Abs(matrix!.SquaredNorm() - (Trace * Trace)) < PurityTolerance
            : Array.TrueForAll(Sites, site => site.I > 0 && Math.Abs(site.Length - site.I) < PurityTolerance);

    /// <summary>The ψ with |ψ⟩⟨ψ| equal to this pure operator.</summary>
    internal Complex[] Ket()
    {
        if (Sites is null)
        {
            int pivot = Enumerable.Range(0, matrix!.Rows).MaxBy(k => matrix[k, k].Real);
            return
            [
                .. Enumerable
                    .Range(0, matrix.Rows)
                    .Select(k => matrix[k, pivot] / Math.Sqrt(matrix[pivot, pivot].Real)),
            ];
        }

        return Bloch.ProductKet(Sites);
    }

    private static Setting FromWord(string word, string alphabet, bool isPauli)
    {
        ArgumentNullException.ThrowIfNull(word);
        word = word.ToUpperInvariant();
        InvalidInputException.ThrowIf(word.Length == 0, "A setting is empty.");
        var sites = new Bloch[word.Length];
        for (int qubit = 0; qubit < sites.Length; qubit++)
        {
            int letter = alphabet.IndexOf(word[qubit], StringComparison.Ordinal);
            if (letter < 0)
                throw new InvalidInputException(
                    $"Unknown letter '{word[qubit]}' in '{Messages.Excerpt(word)}'; "
                        + $"the letters are {string.Join(' ', alphabet.ToCharArray())}."
                );
            sites[qubit] = isPauli ? Bloch.OfPauli(letter) : Bloch.OfLetter(word[qubit]);
        }

        if (word.Length > Limits.StateQubits)
            throw new InvalidInputException(
                $"A setting has {word.Length} qubits, but the limit is {Limits.ProcessQubits} for a channel "
                    + $"and {Limits.StateQubits} for a state."
            );
        return new Setting(word, sites, isPauli) { IsWord = true, IsNominal = true };
    }
}
