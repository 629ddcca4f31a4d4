using System.Numerics;
using Qpt.Forward;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Runtime;

namespace Qpt.GateModels;

/// <summary>
/// All that the chains of one <see cref="NoisyGateModel"/> share: the gate that they are near, and its tables.
/// </summary>
internal sealed class GatePrior
{
    /// <summary>With this much weight in one operator, a channel is a unitary with errors.</summary>
    private const double DominantWeight = 0.7;

    /// <summary>A rotation about each Pauli is within about this. It is far wider than any data leaves it.</summary>
    private const double RotationSpread = 0.3;

    /// <summary>
    /// An operator that is not unitary moves by about this in all, which bounds the directions that no data sees.
    /// </summary>
    private const double FreeSpread = 0.7;

    /// <summary>The least weight of errors to start from, and the most.</summary>
    private const double LeastError = 5e-4;
    private const double LargestError = 0.97;

    /// <summary>Columns come in whole vectors of this many.</summary>
    private const int UsualColumns = 8;

    /// <summary>While the leading operator has this weight, more columns add nothing beside the flips.</summary>
    private const double SmallErrors = 0.9;

    /// <summary>Where the whole error makes this many counts in a row, even its faint operators show.</summary>
    private const double ManyCounts = 1000;

    private const int MostColumns = 32;

    /// <summary>
    /// So many rows show the shape of the errors to the columns, and uneven flips would take most of the time.
    /// </summary>
    private const double LargestFlipTable = 1.5e6;

    /// <summary>The quick fit's success probability, if something is lost at a known rate.</summary>
    private readonly double? success;

    /// <param name="data">The rows.</param>
    /// <param name="fit">The quick fit.</param>
    /// <param name="patterns">
    /// For each uncertain setting of the apparatus, how one standard error of it moves the sorted means.
    /// </param>
    public GatePrior(Frequencies data, KrausPoint fit, IReadOnlyList<double[]> patterns)
    {
        var design = data.Design;
        var map = fit.Map().Canonical();
        double weight = map.Spectrum()[0];
        Data = data;
        Map = map;
        IsLossy = fit.IsLossy;
        bool isGate = design.Inputs > 1 && weight > DominantWeight;
        success = IsLossy && !data.HasUnknownRate ? fit.Trace : null;
        Leak = success is { } share && isGate && design.Order <= Limits.ExportOrder ? Leak.Of(map, share) : null;
        Gain = data.Gain * Math.Exp(fit.LogRate) * fit.Trace;
        Patterns = patterns;
        Error = (1 / Math.Clamp(weight, 1 - LargestError, 1 - LeastError)) - 1;
        ShowsFaintErrors = Error * data.MedianShots * data.Range > ManyCounts;
        int vectors = Math.Max(weight < SmallErrors || ShowsFaintErrors ? 2 : 1, 1 + ((fit.Rank - 1) / UsualColumns));
        Columns = Math.Min(Math.Clamp(design.Order + Hidden, 4, MostColumns), UsualColumns * vectors);

        bool isUnitary = isGate && IsNormalized;
        var lead = map.Columns.LeadingColumns(1);
        var gate = isUnitary
            ? new Channel(map).NearestUnitary().ToHost()
            : new ChoiFactor(design.Inputs, 1 / Math.Sqrt(lead.SquaredNorm()) * lead).Kraus()[0];
        Anchor = ChoiFactor.FromKraus([gate]).Columns;
        Errors = new ErrorClasses(gate, isUnitary);
        Flips = new PauliFlips(gate);
        if (2.0 * design.Count * design.Outputs < LargestFlipTable && Flips.Table(design) is var table)
            FlipTables = (table, table.Transpose());
        Rotations = isUnitary && design.Order <= Limits.ExportOrder ? RotationsOf(gate) : null;
    }

    public Frequencies Data { get; }

    /// <summary>The quick fit's channel, heaviest column first.</summary>
    public ChoiFactor Map { get; }

    public bool IsLossy { get; }

    /// <summary>Null unless a nearly unitary gate loses something at a known rate.</summary>
    public Leak? Leak { get; }

    /// <summary>Whether the operators are made to preserve the trace, with any <see cref="Leak"/> among them.</summary>
    public bool IsNormalized => !IsLossy || Leak is not null;

    /// <summary>The number of last columns that no detector sees.</summary>
    public int Hidden => Leak is null ? 0 : 1;

    /// <summary>The frequency for each unit of a prediction.</summary>
    public double Gain { get; }

    public IReadOnlyList<double[]> Patterns { get; }

    /// <summary>The weight of the quick fit's errors, relative to its leading operator.</summary>
    public double Error { get; }

    /// <summary>Whether the rows are so precise that shot noise hides hardly any of the error.</summary>
    public bool ShowsFaintErrors { get; }

    /// <summary>The number of Kraus operators, with the leading one and any hidden one.</summary>
    public int Columns { get; }

    /// <summary>The leading operator at a step of zero, as a column of norm 1.</summary>
    public HostMatrix Anchor { get; }

    public ErrorClasses Errors { get; }

    public PauliFlips Flips { get; }

    /// <summary><see cref="PauliFlips.Table"/> and its transpose; null if all the flips have one rate.</summary>
    public (SparseMatrix Forward, SparseMatrix Backward)? FlipTables { get; }

    /// <summary>
    /// The real matrix from a step to the change of the leading column; null if each entry steps on its own.
    /// </summary>
    public double[]? Rotations { get; }

    public int LeadSteps => Rotations is null ? Anchor.Data.Length : Anchor.Rows - 1;

    /// <summary>The unknowns that the data pins down: those of the leading operator, and then of the leak.</summary>
    public int Steps => LeadSteps + (Leak?.Steps ?? 0);

    /// <summary>Without <see cref="Rotations"/>, the change of an entry for a unit step.</summary>
    public double StepScale => FreeSpread / Math.Sqrt(LeadSteps);

    /// <summary>With losses, an unknown rate is already the size of the operators.</summary>
    public bool FitsRate => Data.HasUnknownRate && !IsLossy;

    /// <summary>Scales down any input that columns which are not normalised would give more than all of.</summary>
    public HostMatrix WithoutGain(HostMatrix columns)
    {
        if (IsNormalized || success is not { } share)
            return columns;

        int inputs = Data.Design.Inputs;
        var scaling = new ChoiFactor(inputs, columns).KrausSum.Function(survival =>
            1 / Math.Sqrt(Math.Max(1, share * survival))
        );
        return (scaling * columns.Reshape(inputs, columns.Rows / inputs * columns.Columns)).Reshape(
            columns.Rows,
            columns.Columns
        );
    }

    private static double[] RotationsOf(HostMatrix unitary)
    {
        int dimension = unitary.Rows;
        var turned = HostMatrix.Create(dimension, dimension, (a, b) => new Complex(0, RotationSpread) * unitary[a, b]);
        return ChoiFactor
            .FromKraus([
                .. Enumerable
                    .Range(1, (dimension * dimension) - 1)
                    .Select(index => turned * Pauli.Of(index).Matrix(dimension)),
            ])
            .Columns.Data;
    }
}
