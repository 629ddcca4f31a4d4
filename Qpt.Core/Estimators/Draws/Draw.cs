using System.Runtime.InteropServices;
using Qpt.GateModels;

namespace Qpt.Estimators.Draws;

/// <summary>One channel from the posterior: some Kraus operators and <see cref="PauliFlips"/>, at trace 1.</summary>
/// <remarks>
/// A draw is defined by its <see cref="Packed"/> form, so a result that is saved and loaded has the very same draws.
/// </remarks>
internal sealed class Draw
{
    /// <summary>Reads the <see cref="Packed"/> form, and mends what its rounding did to the trace.</summary>
    public Draw(byte[] packed, PauliFlips flips, bool isLossy)
    {
        Packed = packed;
        int order = flips.Gate.Rows * flips.Gate.Columns;
        using var reader = new BinaryReader(new MemoryStream(packed));
        double[] Part(int length)
        {
            double unit = reader.ReadDouble();
            short[] wholes = [.. MemoryMarshal.Cast<byte, short>(reader.ReadBytes(2 * length))];
            return Array.ConvertAll(wholes, whole => unit * whole);
        }

        Success = reader.ReadDouble();
        Rates = Array.ConvertAll(Part(flips.Count), amplitude => amplitude * amplitude);
        List<HostMatrix> parts = [];
        while (reader.BaseStream.Position < packed.Length)
            parts.Add(new HostMatrix(order, 1, Part(2 * order)));
        var factor = new ChoiFactor(flips.Gate.Columns, HostMatrix.Join([.. parts]));
        var columns = (isLossy ? factor : factor.TracePreserving()).Columns;
        Columns = columns.WithWeight(1 - Rates.Sum());
    }

    /// <summary>
    /// The success probability as a double; then the roots of the rates, and each column, as a double and 16-bit
    /// multiples of it. Rounding to those moves a fidelity by about 1e-6.
    /// </summary>
    public byte[] Packed { get; }

    /// <summary>The probability that a maximally mixed input is not lost.</summary>
    public double Success { get; }

    /// <summary>The Kraus columns, heaviest first.</summary>
    public HostMatrix Columns { get; }

    public double[] Rates { get; }

    public HostMatrix Lead => Columns.LeadingColumns(1);

    /// <summary>Null if the bytes are no draw of this size.</summary>
    public static Draw? Unpack(byte[] packed, PauliFlips flips, bool isLossy)
    {
        int ofRates = (2 * sizeof(double)) + (sizeof(short) * flips.Count);
        int ofColumn = sizeof(double) + (2 * sizeof(short) * flips.Gate.Rows * flips.Gate.Columns);
        if (packed.Length < ofRates + (2 * ofColumn) || (packed.Length - ofRates) % ofColumn != 0)
            return null;
        var draw = new Draw(packed, flips, isLossy);
        return draw.Success is > 0 and <= 1 && double.IsFinite(draw.Columns.SquaredNorm()) ? draw : null;
    }

    /// <summary>Packs columns and rates whose weights add up to 1.</summary>
    public static byte[] Pack(HostMatrix columns, double[] rates, double success)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        void Write(double[] values)
        {
            double unit = Math.Max(values.Max(), -values.Min()) / short.MaxValue;
            short[] wholes = Array.ConvertAll(values, value => (short)(unit > 0 ? Math.Round(value / unit) : 0));
            writer.Write(unit);
            writer.Write(MemoryMarshal.AsBytes(wholes.AsSpan()));
        }

        writer.Write(success);
        Write(Array.ConvertAll(rates, Math.Sqrt));
        var ordered = KrausModel.Ordered(columns, hidden: 0).Columns;
        for (int column = 0; column < ordered.Columns; column++)
            Write(ordered.ColumnRange(column, 1).Data);
        return stream.ToArray();
    }
}
