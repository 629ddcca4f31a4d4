using Qpt.Apparatus;
using Qpt.Forward.Leaks;
using Qpt.GateModels;

namespace Qpt.Forward;

/// <summary>Applies the gate any number of times, between pulses that may have unknowns of their own.</summary>
/// <remarks>
/// States are columns of Pauli expectations. The transfer matrix is squared again and again, and the states of each
/// depth go through the powers that add up to it.
/// </remarks>
/// <param name="schedule">The circuits.</param>
/// <param name="apparatus">Null if the pulses are just as the schedule has them.</param>
/// <param name="flipped">See <see cref="TransferMatrix.Build"/>.</param>
internal sealed class RepeatedPass(Schedule schedule, IApparatus? apparatus = null, double[]? flipped = null)
    : IPropagator
{
    private readonly int order = 1 << (2 * schedule.Qubits);
    private readonly int[] qubits = [.. Enumerable.Range(0, schedule.Qubits)];

    public Term Predict(Formula formula, GateTerms gate)
    {
        var transfer = TransferMatrix.Build(formula, gate, schedule.Qubits, flipped);
        return Predict(
            formula,
            gate.Leaks is null ? transfer : new LeakyTransfer(formula, gate.Leaks).Build(transfer, gate)
        );
    }

    /// <summary>Adds the steps from a <see cref="TransferMatrix"/>, or a leaky one, to the sorted rows.</summary>
    /// <param name="formula">Gets the steps.</param>
    /// <param name="transfer">The matrix.</param>
    /// <param name="leakConfusion">The errors of reading three levels, where the apparatus has none.</param>
    public Term Predict(Formula formula, Term transfer, Term? leakConfusion = null)
    {
        var fitted = apparatus?.Build(formula);
        var (circuits, size) = (schedule.Bases.Length, (int)Math.Sqrt(transfer.Length));
        var inputs = formula.EachKronecker(
            schedule.Inputs.Length,
            qubits.Select(qubit => Operators(formula, fitted, schedule.Inputs, qubit))
        );
        if (size > order)
            inputs = formula.Placed(
                inputs,
                size * schedule.Inputs.Length,
                Enumerable.Range(0, inputs.Length).Select(k => (k, k, 1.0))
            );
        var states = Repeat(formula, transfer, inputs, size);
        if (schedule.StateOfCircuit is { } shared)
            states = formula.Sparse(Copies(shared, size), states);
        var outcomes = Measure(formula, fitted, size > order ? states.Slice(0, order * circuits) : states);
        if (!schedule.HasThreeLevels)
            return formula.Sparse(schedule.Rows, outcomes);

        var (levels, leaked) = (new ThreeLevels(schedule.Qubits), new LeakedReadings(formula, schedule));
        var readings = leaked.OfOutcomes(outcomes);
        if (size > order)
            readings = formula.Sum(
                readings,
                leaked.OfPopulations(states.Slice(order * circuits, levels.Leaked.Length * circuits))
            );
        if ((fitted?.LeakConfusion ?? leakConfusion) is { } confusion)
            readings = formula.Product(Real(confusion, levels.Count), Real(readings, levels.Count));
        return formula.Sparse(schedule.Rows, readings);
    }

    /// <summary>The chances of the two-level outcomes, indexed [outcome, circuit].</summary>
    private Term Measure(Formula formula, ApparatusTerms? fitted, Term states)
    {
        int circuits = schedule.Bases.Length;

        // Each step turns the leading qubit's four strings into its two outcomes, and moves them to the end.
        foreach (int qubit in qubits)
        {
            int rest = states.Length / circuits / 4;
            var effects = new Shaped(Operators(formula, fitted, schedule.Bases, qubit), x => x.AsEach(4, 2));
            states = formula.EachProduct(circuits, new(states, x => x.AsEach(4, rest).Transposed), effects);
        }

        int outcomes = 1 << schedule.Qubits;
        return fitted is null ? states : formula.Product(Real(fitted.Confusion, outcomes), Real(states, outcomes));
    }

    private static Shaped Real(Term term, int rows) => new(term, x => x.AsReal(rows, x.Length / rows));

    /// <summary>One qubit's states as [string, member], or its effects as [string, outcome, member].</summary>
    private static Term Operators(Formula formula, ApparatusTerms? fitted, Pulse[][] members, int qubit)
    {
        Pulse[] used = Array.ConvertAll(members, member => member[qubit]);
        bool isInput = used[0].IsInput;
        int lines = isInput ? 4 : 8;

        // The effect of the outcome 1 is the identity less that of 0.
        int Trace(int line) => isInput ? line : line / 2;
        double Scale(int line) => isInput ? 1 : 0.5 - (line % 2);
        double Offset(int line) => !isInput && line == 1 ? 1 : 0;
        if (fitted is null)
            return formula.Constant([
                .. from line in Enumerable.Range(0, lines)
                from pulse in used
                select Offset(line) + (Scale(line) * pulse.Operator[Trace(line)]),
            ]);

        bool IsOwn(Pulse pulse) => pulse.Qubit == qubit && pulse.IsInput == isInput;
        var own = Array.FindAll(fitted.Pulses, IsOwn);
        var table = formula.Linear(
            fitted.Operators.Slice(4 * Array.FindIndex(fitted.Pulses, IsOwn), 4 * own.Length),
            (entry, trace) =>
                trace == (4 * (entry % own.Length)) + Trace(entry / own.Length) ? Scale(entry / own.Length) : 0,
            [.. Enumerable.Range(0, lines * own.Length).Select(entry => Offset(entry / own.Length))]
        );
        var picks = formula.Constant([.. from pulse in own from other in used select pulse == other ? 1.0 : 0]);
        return formula.Product(Real(table, lines), Real(picks, own.Length));
    }

    private Term Repeat(Formula formula, Term transfer, Term inputs, int size)
    {
        List<Term> powers = [transfer];
        while (powers.Count <= schedule.Squarings)
            powers.Add(formula.Product(Real(powers[^1], size), Real(powers[^1], size)));
        Shaped Power(int bit) => new(powers[bit], x => x.AsReal(size, size).Transposed);

        var outputs = formula.NewTerm(inputs.Length);
        int first = 0;
        foreach (var (repeats, count) in schedule.Depths)
        {
            // Each depth's columns are a term of their own, which overwrites its part of the gradient.
            int start = (first += count) - count;
            Shaped Columns(Term all) =>
                new(new Term(all.Value, all.Gradient), x => x.AsReal(size, x.Length / size).ColumnRange(start, count));
            var states = Columns(inputs);
            if (repeats == 0)
            {
                Copy(formula, states, Columns(outputs));
                continue;
            }

            int[] bits = [.. schedule.Powers(repeats)];
            foreach (int bit in bits[..^1])
                states = Real(formula.Product(Power(bit), states), size);
            formula.Product(Power(bits[^1]), states, Columns(outputs));
        }

        return outputs;
    }

    /// <summary>Multiplies each column by one, since no other operation copies a block of columns.</summary>
    private static void Copy(Formula formula, Shaped source, Shaped destination)
    {
        var (device, count) = (formula.Workspace.Device, source.Value.Columns);
        var ones = formula.Constant([.. Enumerable.Repeat(1.0, count)]).Value.AsEach(1, 1);
        void Run(DeviceMatrix from, DeviceMatrix to) =>
            device.MultiplyEach(count, from.ColumnRange(0, 1), ones, 0, to.ColumnRange(0, 1));
        formula.Chain(
            source.Term,
            destination.Term,
            _ => Run(source.Value, destination.Value),
            _ => Run(destination.Gradient, source.Gradient)
        );
    }

    /// <summary>The matrix that gives each circuit a copy of its state.</summary>
    private SparseMatrix Copies(int[] stateOfCircuit, int size)
    {
        int[] sources = new int[size * stateOfCircuit.Length];
        for (int index = 0; index < sources.Length; index++)
        {
            var (line, circuit) = Math.DivRem(index, stateOfCircuit.Length);
            sources[index] = (line * schedule.Inputs.Length) + stateOfCircuit[circuit];
        }

        return SparseMatrix.Uniform(
            size * schedule.Inputs.Length,
            1,
            sources,
            [.. Enumerable.Repeat(1.0, sources.Length)]
        );
    }
}
