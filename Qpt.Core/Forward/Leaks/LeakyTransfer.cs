using Qpt.GateModels;
using Qpt.GateModels.Leaks;

namespace Qpt.Forward.Leaks;

/// <summary>Widens a <see cref="TransferMatrix"/> to the leaked levels. It too is stored as [input, output].</summary>
/// <remarks>
/// A state is its Pauli expectations, and then the population of each leaked level. With an exchange, the real and then
/// the imaginary parts of ⟨b|ρ|level⟩ follow, for each computational state b.
/// </remarks>
internal sealed class LeakyTransfer(Formula formula, LeakTerms leaks)
{
    private readonly ThreeLevels levels = leaks.Levels;
    private readonly int d = 1 << leaks.Levels.Qubits;

    private int Order => d * d;

    private int Coherences => Order + levels.Leaked.Length;

    private int Size => Coherences + (leaks.Exchange is null ? 0 : 2 * d);

    /// <param name="transfer">The transfer matrix of the gate on two levels.</param>
    /// <param name="gate">That gate.</param>
    public Term Build(Term transfer, GateTerms gate)
    {
        var staying = TransferMatrix.Coordinates(formula, formula.Constant([d]), leaks.Staying, levels.Qubits);
        var block = formula.Product(Real(transfer, Order), Real(staying, Order));
        var flows = formula.Product(Real(block, Order), Real(WaysOut(), Order));
        var parts = formula.Sum(
            formula.Sum(Placed(block, Order, 0), Placed(flows, levels.Leaked.Length, Order)),
            AmongLeaked()
        );
        if (leaks.Exchange is not { } exchange)
            return parts;
        return formula.Product(
            Real(formula.Sum(parts, OfCoherences(gate, exchange)), Size),
            Real(Mixing(exchange), Size)
        );
    }

    private static Shaped Real(Term term, int rows) => new(term, x => x.AsReal(rows, x.Length / rows));

    /// <summary>A matrix with a row for each Pauli string, as a block of the whole from this column on.</summary>
    private Term Placed(Term part, int columns, int first) =>
        formula.Placed(
            part,
            Size * Size,
            Enumerable.Range(0, part.Length).Select(k => ((k / columns * Size) + first + (k % columns), k, 1.0))
        );

    /// <summary>⟨state|P|state⟩ for each Pauli string.</summary>
    private IEnumerable<(int Pauli, double Sign)> Expectations(int state) =>
        from pauli in Enumerable.Range(0, Order)
        where Pauli.Of(pauli).Flips == 0
        select (pauli, Pauli.Of(pauli).Entry(state).Real);

    /// <summary>Tr(LᴴL·P)/d, summed over the ways into each level, and indexed [Pauli, level].</summary>
    private Term WaysOut()
    {
        int count = levels.Leaked.Length;
        var ofRates = formula.Placed(
            leaks.Rates,
            Order * count,
            from rate in Enumerable.Range(0, leaks.Rates.Length)
            let level = levels.Place(levels.Of(rate % d, levels.Mask(rate / d)))
            from term in Expectations(rate % d)
            select ((term.Pauli * count) + level, rate, term.Sign / d)
        );

        // For a row x + iy, the real and imaginary parts of LᴴL add up to (x − y)·xᵀ + (x + y)·yᵀ.
        int[] once =
        [
            .. Enumerable.Range(0, count).Where(place => int.IsPow2(levels.Split(levels.Leaked[place]).Leaked)),
        ];
        var crossed = formula.Placed(
            leaks.Mixtures,
            leaks.Mixtures.Length,
            from x in Enumerable.Range(0, leaks.Mixtures.Length)
            where x / once.Length % 2 == 0
            let y = x + once.Length
            from entry in new[] { (x, x, 1.0), (x, y, -1.0), (y, x, 1.0), (y, y, 1.0) }
            select entry
        );
        var summed = formula.EachProduct(
            once.Length,
            new(crossed, x => x.AsEach(d, 2)),
            new(leaks.Mixtures, x => x.AsEach(d, 2).Transposed)
        );
        var ofMixtures = formula.Placed(
            summed,
            Order * count,
            from pauli in Enumerable.Range(0, Order)
            from column in Enumerable.Range(0, d)
            let entry = Pauli.Of(pauli).Entry(column)
            let source = (((column ^ Pauli.Of(pauli).Flips) * d) + column) * once.Length
            from way in Enumerable.Range(0, once.Length)
            select ((pauli * count) + once[way], source + way, (entry.Real + entry.Imaginary) / d)
        );
        return formula.Sum(ofRates, ofMixtures);
    }

    /// <summary>In a leaked level, each leaked qubit may fall to 1, and each other may leak too.</summary>
    private Term AmongLeaked()
    {
        IEnumerable<(int, int, double)> Moves(bool ofLeaked)
        {
            foreach (var (place, level) in levels.Leaked.Index())
            {
                var ((bits, leaked), row) = (levels.Split(level), (Order + place) * Size);
                foreach (
                    int qubit in Enumerable
                        .Range(0, levels.Qubits)
                        .Where(qubit => (leaked & levels.Mask(qubit)) != 0 == ofLeaked)
                )
                {
                    var (source, next) = (ofLeaked ? qubit : (qubit * d) + bits, leaked ^ levels.Mask(qubit));
                    yield return (row + Order + place, source, -1);
                    foreach (
                        var (column, weight) in next == 0
                            ? Expectations(bits)
                            : [(Order + levels.Place(levels.Of(bits, next)), 1)]
                    )
                        yield return (row + column, source, weight);
                }
            }
        }

        double[] identity = new double[Size * Size];
        for (int row = Order; row < Coherences; row++)
            identity[(row * Size) + row] = 1;
        var falls = formula.Placed(leaks.Returns, identity.Length, Moves(ofLeaked: true));
        return formula.Affine(
            formula.Sum(falls, formula.Placed(leaks.Rates, identity.Length, Moves(ofLeaked: false))),
            1,
            identity
        );
    }

    /// <summary>Only the leading operator keeps a coherence with the level, since any other is a jump.</summary>
    private Term OfCoherences(GateTerms gate, ExchangeTerms exchange)
    {
        int rank = gate.Kraus.Length / (2 * Order);
        var lead = formula.Placed(
            gate.Kraus,
            2 * Order,
            Enumerable.Range(0, 2 * Order).Select(k => (k, k * rank, 1.0))
        );
        var both = formula.Product(
            new Shaped(lead, x => x.AsComplex(d, d)),
            new Shaped(leaks.Staying, x => x.AsComplex(d, d))
        );
        var weight = formula.Root(formula.Linear(gate.Weights, [Order, 0], [0]));

        // The products of the drift's two parts and the matrix's two, as the matrix times the drift's conjugate.
        (int Part, int From, int To, double Sign)[] blocks =
        [
            (0, 0, 0, 1),
            (3, 0, 0, 1),
            (0, 1, 1, 1),
            (3, 1, 1, 1),
            (1, 0, 1, 1),
            (2, 0, 1, -1),
            (1, 1, 0, -1),
            (2, 1, 0, 1),
        ];
        return formula.Placed(
            formula.Outer(formula.Outer(weight, exchange.Drift), both),
            Size * Size,
            from block in blocks
            from k in Enumerable.Range(0, Order)
            let row = Coherences + (block.From * d) + (k / d)
            select ((row * Size) + Coherences + (block.To * d) + (k % d), (block.Part * Order) + k, block.Sign)
        );
    }

    /// <summary>The rotation V = V₀ + cos·V₁ + sin·V₂ of the state and the level, as a transfer matrix.</summary>
    private Term Mixing(ExchangeTerms exchange)
    {
        HostMatrix Unit(int row, int column) =>
            HostMatrix.Create(d + 1, d + 1, (a, b) => a == row && b == column ? 1 : 0);
        var pair = Unit(exchange.State, exchange.State) + Unit(d, d);
        HostMatrix[] parts =
        [
            HostMatrix.Identity(d + 1) - pair,
            pair,
            Unit(d, exchange.State) - Unit(exchange.State, d),
        ];

        // The observable of each coordinate, on the computational states and that level. Other levels have none.
        HostMatrix Observable(int coordinate)
        {
            if (coordinate < Order && Pauli.Of(coordinate).Matrix(d) is var pauli)
                return HostMatrix.Create(d + 1, d + 1, (a, b) => a < d && b < d ? pauli[a, b] : 0);
            if (coordinate < Coherences)
                return (levels.Leaked[coordinate - Order] == exchange.Level ? 1 : 0) * Unit(d, d);
            var (part, state) = Math.DivRem(coordinate - Coherences, d);
            return StandardGates.Scaled(part == 0 ? 1 : Complex.ImaginaryOne, Unit(state, d)).HermitianPart();
        }

        HostMatrix[] observables = [.. Enumerable.Range(0, Size).Select(Observable)];
        double[] entries = new double[Size * Size * 9];
        for (int index = 0; index < Size * 9; index++)
        {
            var (input, term) = Math.DivRem(index, 9);
            double norm = observables[input].SquaredNorm();
            var image = parts[term / 3] * observables[input] * parts[term % 3].Adjoint();
            for (int output = 0; output < Size; output++)
                entries[(((input * Size) + output) * 9) + term] =
                    norm > 0
                        ? Matrices.Dot(observables[output].Data, image.Data) / norm
                        : (term == 0 && input == output ? 1 : 0);
        }

        return formula.Linear(formula.Outer(exchange.Turn, exchange.Turn), entries, new double[Size * Size]);
    }
}
