// The script that ./run gives to F# Interactive, after the lines that reference the packages. It fails unless it can train.
open MimoVae.Channels
open MimoVae.Training

let array = AntennaArray.UniformLinear 8
let scenes = CaptureSimulator.For(array).WithUsers(UserCount.op_Implicit 1).WithSnrDb(10.0).Simulate 300
let trainer = VaeTrainer.For(array).WithUsers(UserCount.op_Implicit 1).WithEpochs(1, 1)
printfn "%O" (trainer.Train(scenes |> Seq.map (fun scene -> scene.Capture)))
