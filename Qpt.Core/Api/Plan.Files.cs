using Qpt.Formats;

namespace Qpt;

/// <content>Reading and writing files.</content>
public sealed partial class Plan
{
    /// <summary>Writes the plan atomically, as a CSV data file that needs only its counts.</summary>
    public void Save(string path) => CsvDataWriter.WritePlan(path, this);

    /// <summary>Reads the settings of a plan, whether or not its counts are filled in, to simulate them.</summary>
    /// <exception cref="InvalidInputException">The file is missing or malformed.</exception>
    public static Plan Load(string path)
    {
        var data = TomographyData.Load(path, new ReadOptions { ReadsSettingsOnly = true });
        data = data.HasThreeLevels ? data.WithoutLeaked(keepsShots: true).Data : data;
        var options = new PlanOptions
        {
            Configurations = data.Rows.Count,
            Shots = (int)Math.Min(data.Rows[0].Shots ?? 1000, int.MaxValue),
            Circuits = Circuit.Tile(data.AllCircuits, data.Rows.Count),
        };
        return new Plan(data.Rows, options);
    }
}
