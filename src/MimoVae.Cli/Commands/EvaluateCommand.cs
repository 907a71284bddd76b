using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization;
using MimoVae.Channels;
using MimoVae.Evaluation;
using MimoVae.IO;

namespace MimoVae.Cli;

internal sealed class EvaluateCommand : ToolCommand
{
    private static readonly JsonSerializerOptions Json = new()
    {
        WriteIndented = true,
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    private readonly Argument<string[]> _results;
    private readonly Option<string?> _truth;
    private readonly Option<string?> _variable;
    private readonly Option<double?> _miss;
    private readonly Option<bool> _json;

    public EvaluateCommand()
        : base(
            "evaluate", "Score estimates against a truth file.",
            "evaluate angles.csv --truth truth.csv",
            "evaluate angles.npz --truth survey.mat --variable doa --miss 2 --json")
    {
        _results = this.Files("RESULTS", "The file that estimate wrote.", ArgumentArity.ExactlyOne);
        _truth = this.Text("--truth", "FILE", "The true directions, as a table or an array in any format.", required: true);
        _variable = this.Text("--variable", "NAME", "The variable that holds the truth, if its file has several.");
        _miss = this.Number("--miss", "DEG", "The error beyond which a user makes its capture a miss. Default: 1.");
        _json = this.Switch("--json", "Print the score as JSON.");
    }

    public override void Run(ParseResult parsed, Terminal terminal)
    {
        double miss = parsed.GetValue(_miss) ?? 1;
        var scorer = new Scorer(Angle.FromDegrees(miss));
        ResultFile results = ResultFile.Read(parsed.GetValue(_results)![0]);
        string truthPath = parsed.GetValue(_truth)!;
        TruthFile truth = TruthFile.ReadIn(results.Space, truthPath, results.Estimates.Count, parsed.GetValue(_variable));
        terminal.Note(truth.Notes);
        int skipped = results.Estimates.Count(estimate => estimate is null);
        if (skipped == results.Estimates.Count)
        {
            throw new ArgumentException("There is nothing to score: the results hold no capture that was estimated.");
        }

        terminal.Warn(skipped > 0 ? [$"{skipped:N0} skipped capture(s) are not scored."] : []);
        var pairs = results.Estimates.Zip(truth.Directions).Where(pair => pair.First is not null);
        terminal.ForEach("Scoring", pairs, results.Estimates.Count, pair => scorer.Add(pair.First!, pair.Second));
        Score score = scorer.ToScore();
        if (parsed.GetValue(_json))
        {
            terminal.Print(JsonSerializer.Serialize(score, Json));
            return;
        }

        terminal.Print("Captures", $"{score.Captures:N0}, with {score.Users:N0} users");
        terminal.Print("RMSE", Describe(score.RmseDegrees, 1, "°"));
        terminal.Print("Median", Describe(score.MedianDegrees, 1, "°"));
        terminal.Print("90th percentile", Describe(score.Percentile90Degrees, 1, "°"));
        terminal.Print($"Misses (> {miss:G3}°)", Describe(score.MissRate, 100, "%"));
        terminal.Print("Right user count", Describe(score.RightCountRate, 100, "%"));
        if (score.MissingUsers + score.ExtraUsers > 0)
        {
            terminal.Print(
                "Users not found",
                $"{score.MissingUsers:N0}, each charged the angle to the nearest user that was found, or to boresight");
            terminal.Print("Users too many", $"{score.ExtraUsers:N0}, which add no error");
        }
    }

    private static string Describe(Measurement figure, double scale, string unit)
    {
        if (double.IsNaN(figure.Value))
        {
            return "none, since there are no users";
        }

        string value = $"{scale * figure.Value:0.####}{unit}";
        return $"{value,-10}  95% interval {scale * figure.Lower:0.####} to {scale * figure.Upper:0.####}";
    }
}
