using MimoVae.Accuracy;

// Each table of the docs is one command. An argument after the table's name picks the rows whose model's name contains it.
var tables = new Dictionary<string, Action<ModelStore>>
{
    ["standard"] = StandardTables.Channels,
    ["networks"] = StandardTables.Networks,
    ["variations"] = VariationTables.OneThingAtATime,
    ["scale"] = VariationTables.Scale,
    ["line6"] = LineRecordingTable.Print,
    ["planar"] = SceneTables.Planar,
    ["powers"] = SceneTables.Powers,
    ["counts"] = SceneTables.Counts,
    ["calibration"] = CalibrationTable.Print,
    ["receivers"] = ReceiverTables.Simulated,
    ["planar32"] = _ => ReceiverTables.RealPlane(),
    ["mixtures"] = PlanarRecordingTables.Mixtures,
    ["ble"] = PlanarRecordingTables.Bluetooth,
    ["intervals"] = TrustTables.Intervals,
    ["flags"] = TrustTables.Flags,
    ["mismatch"] = _ => ImperfectArrayTables.Mismatch(),
    ["real-intervals"] = _ => ImperfectArrayTables.RealIntervals(),
    ["lofar"] = _ => ImperfectArrayTables.Telescope(),
    ["bearings"] = BearingTables.Circles,
    ["elevated"] = _ => BearingTables.AboveTheHorizon(),
    ["sphere"] = _ => BearingTables.Sphere(),
    ["multipath"] = TrustTables.Multipath,
    ["health"] = _ => HealthTables.Detection(),
    ["health-false-alarms"] = _ => HealthTables.FalseAlarms(),
    ["fine-tuning"] = FineTuningTable.Print,
    ["paper-full"] = PaperTables.FullWidth,
    ["resources"] = ResourceTables.Default,
    ["stream"] = ResourceTables.Stream,
    ["tracking"] = TrackingTables.Crossings,
    ["tracking-cost"] = TrackingTables.Cost,
    ["tracking-scenes"] = models => MovingSceneTable.Print(models.Wants, TrackingTables.FirstSeed),
    ["tracking-sweeps"] = _ => SweepTable.Print(),
    ["ofdm"] = OfdmTables.Standard,
    ["ofdm-variations"] = OfdmTables.Variations,
    ["ofdm-paths"] = OfdmTables.FirstArrival,
    ["ofdm-wifi"] = WifiTable.Print,
    ["ofdm-resources"] = OfdmTables.Resources,
};

if (args.Length is < 1 or > 2 || !tables.TryGetValue(args[0], out Action<ModelStore>? table))
{
    Console.Error.WriteLine($"Usage: MimoVae.Accuracy {string.Join('|', tables.Keys)} [ROW]");
    Console.Error.WriteLine("Trained models are kept in MIMOVAE_MODELS, by default artifacts/models. Delete one to train it again.");
    return 2;
}

table(new(Environment.GetEnvironmentVariable("MIMOVAE_MODELS") ?? Path.Combine("artifacts", "models"), args.ElementAtOrDefault(1)));
return 0;
