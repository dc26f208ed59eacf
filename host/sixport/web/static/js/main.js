// Each module subscribes to the topics that it shows. The link then fills them.
import "./charts/stage.js";
import "./keys.js";
import "./panels/bar.js";
import "./panels/empty.js";
import "./panels/figures.js";
import "./panels/markers.js";
import "./panels/results.js";
import "./panels/simulator.js";
import "./panels/sweep.js";
import "./wizard/question.js";
import "./wizard/wizard.js";
import { connect } from "./link.js";

connect();
