using System.CommandLine;
using MimoVae.Channels;
using MimoVae.Inference;
using MimoVae.IO;

namespace MimoVae.Cli;

internal sealed class InspectCommand : ToolCommand
{
    private readonly CaptureFlags _captures;
    private readonly Option<int?> _elements;

    public InspectCommand()
        : base("inspect", "Describe a capture file or a model.", "inspect captures.npy", "inspect run.mat --variable rx.Y --layout element,snapshot,capture", "inspect cell.mimovae")
    {
        _captures = new(this, description: "A model, or captures in any format.");
        _elements = this.Whole("--elements", "The number of elements, which settles the layout.", 2);
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        string[] paths = _captures.Paths(parsed);
        if (paths is [var only] && FileKinds.IsModel(only))
        {
            Describe(VaeModel.Load(only), terminal);
            return;
        }

        CaptureFileOptions options = _captures.Options(parsed, parsed.GetValue(_elements));
        CaptureFile file;
        try
        {
            file = CaptureFile.Open(paths, options with { SkipInvalid = true });
        }
        catch (MimoVaeFormatException failure) when (paths.Length == 1 && options == new CaptureFileOptions() && ListArrays(paths[0]) is [_, ..] arrays)
        {
            // The file is sound, and its list of variables is what the user needs to choose from.
            Describe(arrays, terminal);
            terminal.Print("Captures", $"none chosen. {failure.Message}");
            return;
        }

        terminal.Print("Format", file.Format);
        Describe(file.Source.Name.Length > 0 ? NumericArray.List(paths[0]) : [file.Source], terminal);
        terminal.Print("Layout", file.Layout);
        terminal.Print("Captures", file);
        file.Notes.ToList().ForEach(note => terminal.Print("Note", note));
        Describe(terminal.WithProgress("Reading", file.WithGaps(), file.Count, RecordingLevels.Measure), terminal);
    }

    private static IReadOnlyList<NumericArray> ListArrays(string path)
    {
        try
        {
            return NumericArray.List(path);
        }
        catch (MimoVaeFormatException)
        {
            return [];
        }
    }

    private static void Describe(IReadOnlyList<NumericArray> arrays, Terminal terminal)
    {
        foreach (NumericArray array in arrays)
        {
            terminal.Print("Variable", Descriptions.Of(array));
        }
    }

    private static void Describe(RecordingLevels levels, Terminal terminal)
    {
        terminal.Print("Invalid captures", levels.FirstSkipped is { } first ? $"{levels.Skipped:N0} with NaN, infinity, all zeros or no Q; the first is capture {first}" : "none");
        if (levels.ElementPowers.Count > 0)
        {
            double mean = levels.ElementPowers.Average();
            (int Index, double Item) weakest = levels.ElementPowers.Index().MinBy(element => element.Item), strongest = levels.ElementPowers.Index().MaxBy(element => element.Item);
            terminal.Print("Mean power", $"{mean:G4} at one element");
            terminal.Print("Weakest element", $"{weakest.Index}, {(weakest.Item == 0 ? "silent" : $"{10 * Math.Log10(mean / weakest.Item):F1} dB below the mean")}");
            terminal.Print("Strongest element", $"{strongest.Index}, {10 * Math.Log10(strongest.Item / mean):F1} dB above the mean");
        }
    }

    private static void Describe(VaeModel model, Terminal terminal)
    {
        terminal.Print("Model", model);
        terminal.Print("Runs", model.RequiresTorch ? "through libtorch" : "in managed code, without libtorch");
        terminal.Print("Array", model.Array);
        terminal.Print("Sector", model.Sector);
        terminal.Print("Users", model.Users);
        terminal.Print("Calibration", model.Array.Calibration is { } calibration ? Descriptions.Of(calibration) : "none");
        terminal.Print("Prior mean", Descriptions.List([.. model.Prior.Mean], complex: true));
        terminal.Print("Prior variance", Descriptions.List([.. model.Prior.Covariance.Diagonal()], complex: false));
        foreach (IGrouping<TrainingPhase, TrainingEpoch> phase in model.History.GroupBy(epoch => epoch.Phase))
        {
            terminal.Print(phase.Key == TrainingPhase.Elbo ? "ELBO phase" : "Initialization", $"{phase.Count()} epoch(s), lowest held-out loss {phase.Min(epoch => epoch.ValidationLoss):G5}");
        }

        model.Warnings.ToList().ForEach(warning => terminal.Print("Warning", warning));
    }
}
