namespace Qpt.Kernels;

/// <summary>Rows that prepare a pure state and project on a pure state, sorted by preparation.</summary>
/// <param name="Count">The number of rows.</param>
/// <param name="Preparations">The number of distinct preparations.</param>
/// <param name="Starts">The first row of each preparation, and then <paramref name="Count"/>.</param>
/// <param name="PreparationOfRow">Each row's preparation.</param>
/// <param name="BraOfRow">Each row's index into <paramref name="Bras"/>.</param>
/// <param name="Bras">The distinct bras, one a row, already conjugated.</param>
/// <param name="Terms">The same bras without their zeros.</param>
internal readonly record struct AmplitudeRows(
    int Count,
    int Preparations,
    DeviceBuffer Starts,
    DeviceBuffer PreparationOfRow,
    DeviceBuffer BraOfRow,
    DeviceMatrix Bras,
    BraTerms Terms
)
{
    /// <summary>The mean number of entries of a bra that are not zero, rounded up.</summary>
    public int TermsPerBra => ((Terms.Values.Length / 2) + Bras.Rows - 1) / Bras.Rows;

    /// <summary>
    /// Each preparation's outputs are a complex matrix of this shape, and they follow one another. Threads that share
    /// the preparations out then touch none of each other's memory.
    /// </summary>
    public DeviceMatrix FirstOutput(DeviceVector outputs, int rank) => outputs.AsComplex(Bras.Columns, rank);

    public static AmplitudeRows Upload(
        Workspace workspace,
        int[] starts,
        int[] preparationOfRow,
        int[] braOfRow,
        HostMatrix bras
    )
    {
        List<int> termStarts = [0];
        List<int> indices = [];
        List<double> values = [];
        for (int bra = 0; bra < bras.Rows; bra++)
        {
            for (int index = 0; index < bras.Columns; index++)
            {
                var entry = bras[bra, index];
                if (entry == 0)
                    continue;
                indices.Add(index);
                values.Add(entry.Real);
                values.Add(entry.Imaginary);
            }

            termStarts.Add(indices.Count);
        }

        return new AmplitudeRows(
            Count: braOfRow.Length,
            Preparations: starts.Length - 1,
            Starts: workspace.Indices(starts),
            PreparationOfRow: workspace.Indices(preparationOfRow),
            BraOfRow: workspace.Indices(braOfRow),
            Bras: workspace.Complex(bras),
            Terms: new BraTerms(
                workspace.Indices([.. termStarts]),
                workspace.Indices([.. indices]),
                workspace.Vector([.. values])
            )
        );
    }
}

/// <summary>The entries of bra b that are not zero are those from Starts[b] up to Starts[b + 1].</summary>
/// <param name="Starts">One for each bra, and then the number of entries.</param>
/// <param name="Indices">The column of each entry.</param>
/// <param name="Values">Two for each entry: its real part, and then its imaginary part.</param>
internal readonly record struct BraTerms(DeviceBuffer Starts, DeviceBuffer Indices, DeviceVector Values);
