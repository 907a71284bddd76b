namespace MimoVae.IO;

/// <summary>Writes truth as one array: angles shaped (capture, user), or direction cosines shaped (capture, user, 2).</summary>
internal sealed class NpyTruthSink(string path, ResultSchema schema) : ArraySink(path, schema)
{
    protected override void Finish() => NpzSink.WriteNpy(Stream, Schema.IsPlanar
        ? new("", [Captures, Users, 2], PerUser(ResultSchema.Ux, ResultSchema.Uy))
        : new("", [Captures, Users], PerUser(ResultSchema.Angle)));
}
